"""A plant's history log, and what is learnt from it and from reports."""
