class InputError(ValueError):
    """A recipe, table, plugin, option or folder is at fault. The message is the one that `pwnn-run` gives."""

    __module__ = "pwnn"
