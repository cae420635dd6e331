"""What a position is worth: nets, Pubeval, the bearoff table and match equities."""
