export_needs = [modeler, renderer]
export = declare_dependency(
  dependencies: export_needs,
  link_with: static_library('cavea-export',
    'arrivals.c', 'drawing.c', 'images.c', 'lines.c', 'tables.c',
    'convolution.c', 'sofa_writer.c',
    dependencies: export_needs))
