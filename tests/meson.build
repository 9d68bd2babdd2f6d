cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

subdir('support')
subdir('fuzz')

# Each folder adds {'NAME': dependencies} for its NAME_test.c files.
unit_tests = {}
foreach folder : ['common', 'protocol', 'modeler', 'renderer', 'tools']
  subdir(folder)
endforeach

foreach name, needs : unit_tests
  test(name.replace('/', '.'),
    executable(name.underscorify() + '_test', name + '_test.c',
      c_args: '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
      dependencies: [cmocka, needs]),
    timeout: 300)
endforeach
