"""The steps of an import, above the readers: recognise each file, then complete and check what all say."""
