"""What every reader of tables shares: workbooks and text as rows, headings, and numbers."""
