"""Stock, receipts and bills of materials: which supply meets which need."""
