MACHINE K(SS) ASSERTIONS !x.(x /: SS & x = {}(1) => bfalse) END
