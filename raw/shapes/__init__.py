"""From a sheet as it is laid out to a long table whose columns have roles."""
