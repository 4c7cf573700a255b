"""The calculator: from a design, as a file's tables give it, to one result that every output renders."""
