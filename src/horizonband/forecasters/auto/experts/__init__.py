"""The members of ``auto``: three that follow its stages, and plain ones beside them."""
