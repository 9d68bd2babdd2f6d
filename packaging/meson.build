# What is installed beside the programs and the demos.
datadir = get_option('datadir')
docdir = datadir / 'doc/cavea'

# Laid out as here, so that the links between them hold.
install_data('../README.md', '../LICENSE', install_dir: docdir)
install_subdir('../docs', install_dir: docdir)
install_subdir('../examples', install_dir: docdir, exclude_directories: '__pycache__')

# Under a prefix such as ~/.local, systemd looks only in share/.
unitdir = (get_option('prefix') == '/usr' ? 'lib' : datadir) / 'systemd/user'
foreach name : ['cavea-modeler.service', 'cavea-renderer.service', 'cavea@.service']
  configure_file(input: 'systemd' / name, output: name,
    configuration: {'bindir': get_option('prefix') / get_option('bindir')},
    install_dir: unitdir)
endforeach

# The rest is what the programs say, so a cross build goes without.
if meson.is_cross_build()
  subdir_done()
endif

custom_target('material-library',
  output: 'materials.csv',
  command: [cavea_program, 'materials', '--csv'],
  capture: true,
  install: true,
  install_dir: datadir / 'cavea')

custom_target('man-pages',
  input: [cavea_program, daemons],
  output: 'man1',
  command: [find_program('man_pages.py'), '--version', meson.project_version(),
    '--datadir', get_option('prefix') / datadir, '--output', '@OUTPUT@', '@INPUT@'],
  depend_files: 'help_text.py',
  install: true,
  install_dir: get_option('mandir'))

completiondir = datadir / 'bash-completion/completions'
custom_target('completion',
  input: [cavea_program, daemons],
  output: 'cavea',
  command: [find_program('completion.py'), '@INPUT@'],
  capture: true,
  depend_files: ['completion.bash', 'help_text.py'],
  install: true,
  install_dir: completiondir)
foreach name : ['cavea-modeler', 'cavea-renderer']
  install_symlink(name, pointing_to: 'cavea', install_dir: completiondir)
endforeach
