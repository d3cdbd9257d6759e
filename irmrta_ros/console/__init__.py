"""The operator's web page: an ordinary client of the public topics and services."""
