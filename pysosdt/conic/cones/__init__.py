"""The cones. `base` states the interface, and `product` builds them from a form."""
