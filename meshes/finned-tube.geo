// Half a pitch of a steel tube with a tapered aluminium fin, in mm. x is the radius and y the axis.
// gmsh -2 finned-tube.geo writes finned-tube.msh.
bore = 8; tube = 10; rim = 25; pitch = 4; root = 1; tip = 0.4;

Point(1) = {bore, 0, 0}; Point(2) = {tube, 0, 0}; Point(3) = {rim, 0, 0};
Point(4) = {rim, tip / 2, 0}; Point(5) = {tube, root / 2, 0};
Point(6) = {tube, pitch / 2, 0}; Point(7) = {bore, pitch / 2, 0};
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Line(8) = {2, 5};
Curve Loop(1) = {1, 8, 5, 6, 7}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -8}; Plane Surface(2) = {2};
MeshSize{:} = 1;

Physical Surface("tube") = {1};
Physical Surface("fin") = {2};
Physical Curve("bore") = {7};
Physical Curve("air") = {3, 4, 5};
