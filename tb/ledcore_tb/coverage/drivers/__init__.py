"""The observers and bins that drivers with a bus and optimizers share."""
