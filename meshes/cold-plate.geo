// The section of a cold plate with three round channels, and a module on top, in mm.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 48, 12};
For i In {0:2}
  Disk(2 + i) = {10 + 14 * i, 6, 0, 3};
EndFor
BooleanDifference(5) = {Surface{1}; Delete;}{Surface{2:4}; Delete;};
Rectangle(6) = {12, 12, 0, 24, 2};  // finheat fuses it to the plate

Physical Surface("plate") = {5};
Physical Surface("module") = {6};
Physical Curve("channels") = Curve In BoundingBox{1, 1, -1, 47, 11, 1};
Mesh.MeshSizeMax = 3;
Mesh.MeshSizeFromCurvature = 20;
