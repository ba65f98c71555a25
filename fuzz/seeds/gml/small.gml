Creator "x"
# a comment
graph [
 directed 1
 node [ id 0 label "&#233;" graphics [ x 1 ] ]
 node [ id 1 ]
 edge [ source 0 target 1 value 2 ]
]
