"""What cells show of themselves, whatever they are called. Each guess gives its reason in a finding."""
