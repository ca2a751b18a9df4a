"""Models, and stand-ins for the libraries that the tests exchange arrays with."""
