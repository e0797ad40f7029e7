"""From bytes to sheets of text: archives, encodings, delimiters and workbooks."""
