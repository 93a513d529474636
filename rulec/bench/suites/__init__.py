"""Each benchmark as Workloads: its data, its queries, and what is known of their answers."""
