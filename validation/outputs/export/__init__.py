"""An estimate in the forms that it is handed on in: SPICE kernels, PDS4 products and plain tables."""
