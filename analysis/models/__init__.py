"""Models of brakes, clutches and drives, of their motion, heat and wear, and the calculator over them."""
