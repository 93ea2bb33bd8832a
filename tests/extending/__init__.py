"""A toy of each thing that can be added, taken through the whole product."""
