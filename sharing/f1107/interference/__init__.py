"""The interference that satellites cause at fixed receivers (Annex 1 §§2-3 and §9, Appendix 2)."""
