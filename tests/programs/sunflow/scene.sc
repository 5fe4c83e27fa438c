image { resolution SIDE SIDE aa 1 1 filter box }
trace-depths { diff 1 refl 3 refr 3 }
gi { type ambocc bright { "sRGB nonlinear" 1 1 1 } dark { "sRGB nonlinear" 0 0 0 } samples 12 maxdist 3 }
camera { type pinhole eye 0 -9 4 target 0 0 1 up 0 0 1 fov 45 aspect 1 }
light { type point color { "sRGB nonlinear" 1 1 0.8 } power 900 p 4 -5 8 }

shader { name chalk type diffuse diff { "sRGB nonlinear" 0.8 0.7 0.6 } }
shader { name steel type mirror refl { "sRGB nonlinear" 0.7 0.8 0.9 } }
shader { name crystal type glass eta 1.5 color { "sRGB nonlinear" 0.9 1 0.9 } }

object { shader chalk type plane p 0 0 0 n 0 0 1 }
object { shader steel type sphere c -2 1 1.5 r 1.5 }
object { shader crystal type sphere c 0 -2.5 0.8 r 0.8 }
object { shader chalk transform { scaleu 0.015 translate 1.7 0.5 0 } type teapot name pot subdivs 12 }
