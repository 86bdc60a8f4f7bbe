"""The tuned methods. `pipeline.table` lists them."""
