"""The target-capture study: disc robots that intercept targets, at some risk of damage."""
