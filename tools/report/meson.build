report_web = custom_target(
  input: ['web/page.css', 'web/plots.css', 'web/maps.css', 'web/print.css',
    'web/page.js', 'web/plots.js', 'web/maps.js', 'web/raster.js', 'web/room.js'],
  output: 'embedded.c',
  command: [find_program('embed.py'), '@OUTPUT@', '@INPUT@'])

report_needs = [analysis, modeler, renderer, responses]
report = declare_dependency(
  dependencies: report_needs,
  link_with: static_library('cavea-report', report_web,
    'analysis_page.c', 'atlas.c', 'clip.c', 'comparison_page.c', 'html.c', 'linings.c',
    'meanings.c', 'page.c', 'plan.c', 'plot.c', 'scale.c', 'section_cells.c', 'section_directions.c',
    'section_figures.c', 'section_listen.c', 'section_maps.c', 'section_materials.c',
    'section_room.c', 'section_summary.c', 'section_time.c', 'sketch.c',
    dependencies: report_needs))
