"""Turns bytes into grids and YAML trees that remember their places, and back. It knows no lab.

problems, system_errors     what is wrong with an input, as data; the operating system's errors, in our words
problem_codes               every code that a problem can have
disk, changes, names        reading and writing safely; whether a file has changed; names that travel
removing, times             deleting what is read-only or open; a file's time, whatever number it is
encoding                    bytes → text
yamltree, yamledit          YAML → a tree of text; setting keys in YAML that a person wrote
yaml_errors                 a syntax error, in words that need no knowledge of YAML
line_merge                  joining two people's changes to one text
tablefiles                  any table file → `grids`, within `table_limits`, through one of these:
    delimited, parquet      `file_kinds` says which
    xlsx, xls, ods,         with `packages`, `stored_cells`, `cell_formats`, `number_formats`, `day_numbers`,
    xml_2003                and the files that start with `xlsx_`
changing_cells              which cells come from RAND() and the like, by `formula_text` and each kind's `…_formulas`
former_tablefiles           a table file as seals of formats 1 to 3 read it, with `former_xlsx`
spreadsheets, workbooks     writing a table for Excel; writing a form to be filled in
printed_sheets              writing a workbook that is to be read and printed
"""
