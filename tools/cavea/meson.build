cavea_sources = files(
  'main.c',
  'analyze_outputs.c', 'audition.c', 'compare.c', 'merge.c', 'misfit.c', 'study_scene.c',
  'calibrate.c',
  'convolve.c', 'path_files.c', 'responses.c',
  'speaker_patch.c', 'bench_programs.c',
  'revival.c',
  'balloon.c', 'material_json.c',
  'analyze.c', 'bench.c', 'demo.c', 'devices.c', 'ir.c', 'messages.c', 'paths.c', 'render.c',
  'check.c', 'materials.c', 'run.c', 'send.c', 'status.c',
  'broadcast.c', 'child.c', 'live.c', 'markers.c', 'offline.c', 'progress.c', 'scene.c', 'study.c')
