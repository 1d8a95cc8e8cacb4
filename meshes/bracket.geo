// An angle bracket with a hole, in mm.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 40, 20, 4};
Box(2) = {0, 0, 0, 4, 20, 25};
Cylinder(3) = {26, 10, -1, 0, 0, 6, 5};
BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanDifference(5) = {Volume{4}; Delete;}{Volume{3}; Delete;};

Physical Volume("bracket") = {5};
Physical Surface("wall") = Surface In BoundingBox{-1, -1, -1, 0.1, 21, 26};
Mesh.MeshSizeMax = 7;
Mesh.MeshSizeFromCurvature = 10;
