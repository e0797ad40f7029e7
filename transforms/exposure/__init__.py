"""Person-years lived: from counts at both ends of a year, and between censuses."""
