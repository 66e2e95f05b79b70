"""The decision brief, which the terminal, the page, the workbook, the slides and the PDF all draw."""
