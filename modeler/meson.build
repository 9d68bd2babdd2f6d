# netCDF is loaded when a directivity file is first read, so only its header is needed here.
netcdf = dependency('netcdf', include_type: 'system').partial_dependency(compile_args: true)
modeler_needs = [protocol, netcdf,
  dependency('assimp', include_type: 'system'), cc.find_library('embree3')]
modeler = declare_dependency(
  dependencies: modeler_needs,
  link_with: static_library('cavea-modeler',
    'build.c', 'couple.c', 'input.c', 'inspect.c', 'modeler.c', 'publisher.c', 'solve.c', 'trace.c',
    'audience/footing.c', 'audience/mapping.c', 'audience/seating.c',
    'beams/cells.c', 'beams/proof.c', 'beams/reach.c', 'beams/tree.c', 'beams/view.c',
    'beams/watch.c', 'beams/windows.c',
    'check/building.c', 'check/enclosure.c', 'check/inspection.c', 'check/units.c',
    'directivity/balloon.c', 'directivity/directivity.c', 'directivity/netcdf_file.c',
    'directivity/sofa.c',
    'directivity/sofa_layout.c',
    'edges/frames.c', 'edges/gain.c', 'edges/search.c', 'edges/sightings.c', 'edges/utd.c',
    'edges/way.c', 'edges/wedges.c',
    'geometry/assimp_files.c', 'geometry/bvh.c', 'geometry/doorways.c', 'geometry/draft.c',
    'geometry/facets.c', 'geometry/flat.c', 'geometry/geometry.c', 'geometry/grid.c',
    'geometry/import.c', 'geometry/intake.c', 'geometry/mesh.c', 'geometry/mesh_answer.c',
    'geometry/obj.c', 'geometry/planes.c', 'geometry/ply.c', 'geometry/recentre.c',
    'geometry/repair.c', 'geometry/room_file.c', 'geometry/triangulate.c',
    'graph/aperture.c', 'graph/cache.c', 'graph/catchment.c', 'graph/codec.c',
    'graph/doorsound.c', 'graph/filter.c', 'graph/flow.c', 'graph/march.c',
    'graph/graph.c', 'graph/mixture.c', 'graph/operators.c', 'graph/partition.c',
    'graph/precompute.c', 'graph/routes.c', 'graph/station.c', 'graph/transfer.c', 'graph/walks.c',
    'materials/catalog.c', 'materials/evertims_library.c', 'materials/incidence.c',
    'materials/library.c', 'materials/material_file.c', 'materials/material_table.c',
    'materials/odeon.c',
    'rays/caster.c', 'rays/echogram.c', 'rays/estimate.c', 'rays/guess.c', 'rays/receiver.c',
    'rays/survey.c', 'rays/tracer.c',
    'scene/acoustics.c', 'scene/cast.c', 'scene/doors.c',
    'scene/blind_doors.c', 'scene/ray_list.c', 'scene/relay.c',
    'scene/rooms.c', 'scene/settings.c',
    'solve/coherence.c', 'solve/diffraction.c', 'solve/diffuse.c', 'solve/door_paths.c',
    'solve/response.c', 'solve/slopes.c', 'solve/solution.c', 'solve/solver.c', 'solve/tail_fit.c',
    'solve/traced.c', 'solve/transmission.c',
    dependencies: modeler_needs))

modeler_daemon_sources = files(
  'daemon/definitions.c', 'daemon/desk.c', 'daemon/evertims.c', 'daemon/feed.c',
  'daemon/ims_flags.c', 'daemon/ims_input.c', 'daemon/journal.c', 'daemon/keyframes.c',
  'daemon/ledger.c', 'daemon/main.c', 'daemon/outlet.c', 'daemon/path_reply.c', 'daemon/routes.c',
  'daemon/run_log.c', 'daemon/save.c', 'daemon/transcript.c', 'daemon/workers.c')
