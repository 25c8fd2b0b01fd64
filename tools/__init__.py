"""Commands for those who change Prudens. They are not part of the package."""
