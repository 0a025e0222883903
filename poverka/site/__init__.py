"""Results into pages, charts and PDFs. Only `plugin` imports MkDocs."""
