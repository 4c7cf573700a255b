"""The inertia dynamometer: any series of stops, the AK Master and UN R90 Annex 9."""
