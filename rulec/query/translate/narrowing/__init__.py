"""What the later steps of a group tell about its earlier ones. They still run, so this only drops rows sooner."""
