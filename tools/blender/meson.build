pack_addon = [find_program('pack.py'), '--cavea', cavea_program,
  '--version', meson.project_version(), '--output', '@OUTPUT@', '--depfile', '@DEPFILE@']

# The one that is installed knows no build folder, and finds the programs on the PATH.
custom_target('installed-blender-addon',
  output: 'cavea-blender.zip',
  depfile: 'cavea-blender.d',
  command: pack_addon,
  install: true,
  install_dir: get_option('datadir') / 'cavea')
