"""The search engine: options, driver, archive, thinning and annealing. It knows no problem by name."""
