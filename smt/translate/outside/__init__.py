"""Getting the drafts of another engine: from a file, a LibreTranslate server or a function."""
