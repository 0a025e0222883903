@echo off
rem Opens the desk in a browser. Keep this window open while you work.
pushd "%~dp0"
set "POVERKA=python -P -m poverka"
where /q py && set "POVERKA=py -3 -P -m poverka"
where /q poverka && set "POVERKA=poverka"
if exist .venv\Scripts\poverka.exe set "POVERKA=.venv\Scripts\poverka.exe"
%POVERKA% desk || pause
