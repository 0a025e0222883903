"""Scripts for maintainers. Each one that is run says at its top how.

generate           writes all that is derived from the code, through `translations`, `procedure_pages`,
                   `problem_pages`, `record_schemas` and `template_keys`
source, shapes     the project's files, and the keys of its types, as those read them
code_usage         the problem codes that the source uses, for a test
math_font          cuts the site's maths font

lowest             the tests, with the lowest version of each dependency
across_versions    seals made with the lowest versions and checked with the newest, and the reverse
releases/          labs made by each release, opened and worked in with this checkout
windows/           a lab's working day on Windows, or under Wine
"""
