/* Stands in for the shell of Git for Windows in one job: starting the other end of a fetch or a push to a folder.
 * git asks for `sh -c "git-upload-pack 'folder'"`, and this runs `git upload-pack "folder"`. It runs no script. */

#include <wchar.h>
#include <windows.h>

#define NOT_FOUND 127

int wmain(int count, wchar_t **arguments) {
    if (count < 3 || wcscmp(arguments[1], L"-c") || wcsncmp(arguments[2], L"git-", 4))
        return NOT_FOUND;
    wchar_t *command = arguments[2];
    command[3] = L' ';
    for (wchar_t *quote = command; (quote = wcschr(quote, L'\''));)
        *quote = L'"';

    STARTUPINFOW streams = {
        .cb = sizeof streams,
        .dwFlags = STARTF_USESTDHANDLES,
        .hStdInput = GetStdHandle(STD_INPUT_HANDLE),
        .hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE),
        .hStdError = GetStdHandle(STD_ERROR_HANDLE),
    };
    PROCESS_INFORMATION git;
    if (!CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &streams, &git))
        return NOT_FOUND;
    DWORD status;
    WaitForSingleObject(git.hProcess, INFINITE);
    GetExitCodeProcess(git.hProcess, &status);
    return status;
}
