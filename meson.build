project('cavea', 'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=release'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DCAVEA_VERSION="@0@"'.format(meson.project_version()),
  # Lets sqrt and its kin be single instructions.
  '-fno-math-errno',
  '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla', '-Wformat=2',
  '-Wno-missing-field-initializers',
  language: 'c')
# For ARM64, gcc 12 crashes as it vectorises some loops that seek an extreme. These flags leave
# them calls to the library, which they are on x86 too.
if host_machine.cpu_family() == 'aarch64' and cc.get_id() == 'gcc' and cc.version().startswith('12.')
  add_project_arguments('-fno-builtin-fmax', '-fno-builtin-fmaxf', '-fno-builtin-fmin',
    '-fno-builtin-fminf', language: 'c')
endif
if get_option('fuzzers')
  add_project_arguments('-g', '-fsanitize=fuzzer-no-link,float-cast-overflow',
    '-fno-sanitize-recover=all', language: 'c')
endif

root = include_directories('.')
glib = dependency('glib-2.0', version: '>= 2.72', include_type: 'system')
jansson = dependency('jansson', version: '>= 2.13')

subdir('common')
subdir('protocol')
subdir('modeler')
subdir('renderer')
subdir('tools')
subdir('assets/demo')

# Side by side, as when installed: cavea looks for the daemons beside itself.
cavea_program = executable('cavea', cavea_sources,
  dependencies: [analysis, bench, calibration, demo_music, export, modeler, renderer, renderer_device, report],
  install: true)
daemons = [
  executable('cavea-modeler', modeler_daemon_sources, dependencies: modeler, install: true),
  executable('cavea-renderer', renderer_daemon_sources,
    dependencies: [renderer, renderer_device],
    install: true),
]

# A cross build cannot run the programs, which the add-on's packing does.
if not meson.is_cross_build()
  subdir('tools/blender')
  custom_target('blender-addon',
    output: 'cavea-blender.zip',
    depfile: 'cavea-blender.d',
    command: pack_addon + ['--finds-build'],
    build_by_default: true)
endif

subdir('packaging')
subdir('tests')
