modeler_support = declare_dependency(
  dependencies: [modeler, support],
  link_with: static_library('cavea-test-modeler', 'drive.c', 'shapes.c',
    dependencies: [cmocka, modeler]))

foreach name : [
    'crowd', 'modeler', 'publisher',
    'beams/box', 'beams/occlusion', 'beams/tree',
    'geometry/flat', 'geometry/geometry', 'geometry/import', 'geometry/triangulate',
    'graph/graph',
    'materials/evertims_files', 'materials/materials',
    'solve/diffuse', 'solve/slopes']
  unit_tests += {'modeler/' + name: modeler_support}
endforeach

subdir('rays')
