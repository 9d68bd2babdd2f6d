export_needs = [modeler, renderer]
export = declare_dependency(
  dependencies: export_needs,
  link_with: static_library('cavea-export',
    'arrivals.c', 'convolution.c', 'drawing.c', 'images.c', 'lines.c', 'sofa_writer.c',
    'sound_writer.c', 'tables.c',
    dependencies: export_needs))
