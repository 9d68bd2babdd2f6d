bench = declare_dependency(
  dependencies: [modeler, renderer],
  link_with: static_library('cavea-bench',
    'baseline.c', 'beams.c', 'bench.c', 'many.c', 'paths.c', 'rays.c', 'scenes.c', 'tail.c',
    'blocks.c', 'crowd.c', 'files.c', 'kernels.c', 'sources.c', 'take.c',
    'building.c', 'building_scene.c',
    dependencies: [modeler, renderer]))
