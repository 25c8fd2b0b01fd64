"""The scenarios that the settings name, as each model is to apply them."""
