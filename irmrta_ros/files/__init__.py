"""Readers of users' files. Each gives a result or an InputError that names the place and cause."""
