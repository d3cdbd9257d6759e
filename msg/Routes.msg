# Robots follow a route to a task only while Allocation has that pair under way.

Route[] routes       # For the pairs under way, and for idle robots that are not at home.
Route[] proposed     # For the pairs under review.
NamedValue[] values  # Room to grow.
