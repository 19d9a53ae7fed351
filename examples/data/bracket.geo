// gmsh -2 bracket.geo -format msh41 -o bracket.msh
size = 0.25;
Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {2, 0.25, 0, size};
Point(4) = {2, 0.75, 0, size};
Point(5) = {1, 1, 0, size};
Point(6) = {0, 1, 0, size};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Physical Curve("base") = {6};
Physical Curve("tip") = {3};
Physical Curve("sides") = {1, 2, 4, 5};
Physical Surface("steel") = {1};
Physical Surface("brass") = {2};
