modeler_support = declare_dependency(
  dependencies: [modeler, support],
  link_with: static_library('cavea-test-modeler', 'drive.c', 'shapes.c',
    dependencies: [cmocka, modeler]))

foreach name : ['modeler', 'publisher', 'beams/box', 'beams/occlusion', 'beams/tree',
    'geometry/flat', 'geometry/geometry', 'geometry/import', 'geometry/triangulate',
    'materials/materials', 'solve/diffuse', 'solve/slopes']
  unit_tests += {'modeler/' + name: modeler_support}
endforeach
unit_tests += {'modeler/materials/evertims_files': modeler_support}
unit_tests += {'modeler/graph/graph': modeler_support}
unit_tests += {'modeler/crowd': modeler_support}

subdir('rays')
