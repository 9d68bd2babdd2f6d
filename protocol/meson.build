protocol_needs = [common, jansson, dependency('liblo')]
protocol = declare_dependency(
  dependencies: protocol_needs,
  link_with: static_library('cavea-protocol',
    'address.c', 'echo.c', 'line.c', 'message.c', 'osc.c', 'pair.c', 'player.c', 'pose.c',
    'script.c', 'vocabulary.c',
    'repeats.c',
    'speaker_layout.c',
    'dialects/adm_osc.c', 'dialects/bare_osc.c', 'dialects/opentrack.c',
    'dialects/scene_rotator.c', 'dialects/tracker_packet.c', 'dialects/trackers.c',
    'dialects/addon.c', 'dialects/ims_lines.c', 'dialects/ims_scene.c', 'dialects/ims_target.c',
    'dialects/ims_reader.c', 'dialects/ims_tail.c', 'dialects/ims_writer.c', 'dialects/outbox.c',
    'transport/client.c', 'transport/file_access.c', 'transport/inbox.c',
    'transport/link_reader.c', 'transport/link_writer.c', 'transport/schedule.c',
    'transport/server.c', 'transport/udp.c',
    'line_writer.c',
    'transport/allow.c', 'transport/connections.c', 'transport/framing.c', 'transport/links.c',
    'transport/status_reply.c', 'transport/tcp.c',
    dependencies: protocol_needs))
