// Electrostatics in SI units on the mesh of getdp.sh: two dielectrics and a space charge, between plates at 0 and 100 V.
Group { Air = Region[1]; Glass = Region[2]; Ground = Region[3]; Plate = Region[4]; Gap = Region[{Air, Glass}]; }
Function { eps[Air] = 8.854e-12; eps[Glass] = 7 * 8.854e-12; rho[] = 1e-9; }
Constraint { { Name Voltage; Case { { Region Ground; Value 0; } { Region Plate; Value 100; } } } }
FunctionSpace {
  { Name Potential; Type Form0;
    BasisFunction { { Name s; NameOfCoef v; Function BF_Node; Support Gap; Entity NodesOf[All]; } }
    Constraint { { NameOfCoef v; EntityType NodesOf; NameOfConstraint Voltage; } }
  }
}
Jacobian { { Name Area; Case { { Region All; Jacobian Vol; } } } }
Integration { { Name Exact; Case { { Type Gauss; Case { { GeoElement Triangle; NumberOfPoints 3; } } } } } }
Formulation {
  { Name Field; Type FemEquation;
    Quantity { { Name v; Type Local; NameOfSpace Potential; } }
    Equation {
      Integral { [eps[] * Dof{d v}, {d v}]; In Gap; Jacobian Area; Integration Exact; }
      Integral { [-rho[], {v}]; In Gap; Jacobian Area; Integration Exact; }
    }
  }
}
Resolution { { Name Static; System { { Name A; NameOfFormulation Field; } } Operation { Generate[A]; Solve[A]; } } }
