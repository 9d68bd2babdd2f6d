#include "protocol/player.h"

#include "protocol/pose.h"
#include "tests/support/check.h"
#include "tests/support/recorder.h"
#include "tests/support/scratch.h"

static struct error error;
static struct script script;
static struct player *player;
static struct recorder sent;

static void load(const char *text)
{
    player_destroy(g_steal_pointer(&player));
    script_clear(&script);
    assert_succeeds(script_add_file(&script, scratch_text("s.cavea", text), &error));
    player = player_create(&script);
}

static void advance(double now_s, double lead_s)
{
    recorder_clear(&sent);
    assert_succeeds(player_advance(player, now_s, lead_s, recorder_sink(&sent), &error));
}

static double sent_x_m(void)
{
    return recorder_last(&sent, MSG_SOURCE_POSITION)->numbers[0];
}

static void assert_yaw(double yaw_deg)
{
    struct pose pose;
    pose_apply(&pose, recorder_last(&sent, MSG_SOURCE_QUATERNION));
    assert_below(quat_angle_between_rad(pose.orientation, quat_from_ypr_deg((vec3){yaw_deg})),
                 1e-6);
}

TEST(speed_is_constant_between_keyframes_in_any_written_order)
{
    load("@6 /source/s/position 0 0 0\n/source/s/position 2 0 0\n@4 /source/s/position 10 0 0");
    const double x_by_second_m[] = {2, 4, 6, 8, 10, 5, 0};
    for (int second = 0; second <= 6; second++) {
        advance(second, 0);
        assert_near(sent_x_m(), x_by_second_m[second], 1e-12);
    }
    advance(7, 0);
    assert_int_equal(sent.messages.count, 0);
}

TEST(two_keyframes_at_one_time_are_a_jump)
{
    load("/source/s/position 0 0 0\n@2 /source/s/position 2 0 0\n@2 /source/s/position 50 0 0");
    advance(1.5, 0);
    assert_near(sent_x_m(), 1.5, 1e-12);
    advance(2, 0);
    assert_near(sent_x_m(), 50, 0);
}

TEST(angles_go_as_written_and_quaternions_the_short_way)
{
    load("/source/s/ypr 0 0 0\n@4 /source/s/ypr 360 0 0");
    advance(1, 0);
    assert_yaw(90);
    load("/source/s/quaternion 1 0 0 0\n@3 /source/s/quaternion -1 0 0 -1");
    advance(1, 0);
    assert_yaw(30);
}

TEST(a_matrix_is_a_keyframe_of_both_kinds_by_rows_or_by_columns)
{
    load("/source/s/transform/matrix 0 -1 0 4  1 0 0 0  0 0 1 0  0 0 0 1\n"
         "@2 /source/s/transform/matrix 0 1 0 0  -1 0 0 0  0 0 1 0  8 0 0 1");
    advance(1, 0);
    assert_near(sent_x_m(), 6, 1e-12);
    assert_yaw(90);
}

TEST(the_lead_moves_poses_but_not_other_messages)
{
    load("/source/s/position 0 0 0\n@10 /source/s/position 10 0 0\n@2 /order 1");
    advance(1.5, 1);
    assert_near(sent_x_m(), 2.5, 1e-12);
    assert_int_equal(recorder_count(&sent, MSG_ORDER), 0);
    advance(2, 1);
    assert_int_equal(recorder_count(&sent, MSG_ORDER), 1);
}

TEST(an_actor_is_placed_before_anything_else_is_said_of_it)
{
    load("@1 /source/s/gain -3\n@5 /source/s/position 7 0 0");
    advance(0, 0);
    assert_int_equal(sent.messages.count, 0);
    advance(1, 0);
    assert_int_equal(sent.messages.items[0]->kind, MSG_SOURCE_POSITION);
    assert_near(sent_x_m(), 7, 0);
}

TEST(nothing_glides_across_a_destruction)
{
    load("/source/s/position 1 0 0\n@2 /source/s/destroy\n@4 /source/s/position 9 0 0");
    advance(1, 0);
    assert_near(sent_x_m(), 1, 0);
    advance(3, 0);
    assert_int_equal(sent.messages.count, 1);
    advance(4, 0);
    assert_near(sent_x_m(), 9, 0);
}

TEST(a_rewind_repeats_the_walk_but_not_the_set_up)
{
    load("/order 2\n/source/s/gain -3\n/source/s/position 1 0 0\n@2 /source/s/position 5 0 0");
    advance(2, 0);
    player_rewind(player);
    advance(0.5, 0);
    assert_int_equal(sent.messages.count, 1);
    assert_near(sent_x_m(), 2, 1e-12);
}

TEST(a_rewind_brings_back_what_was_destroyed)
{
    load("/source/s/gain -3\n/source/s/position 1 0 0\n@2 /source/s/destroy\n@3 /source/s/position "
         "9 0 0");
    advance(3, 0);
    player_rewind(player);
    advance(0.5, 0);
    assert_near(sent_x_m(), 1, 0);
    assert_int_equal(recorder_count(&sent, MSG_SOURCE_GAIN), 1);
}

TEST(a_rewind_restores_what_the_script_changed_and_nothing_else)
{
    scratch_text("a.wav", "");
    load("/order 2\n/dsp 1\n/source/s/gain -3\n/source/t/gain -4\n/source/s/input 1\n"
         "/material/wall/absorption 0.1\n/door/d/open 1\n/door/e/open 0.5\n"
         "@1 /dsp 0\n@1 /source/s/gain -20\n@1 /source/s/audio a.wav\n"
         "@1 /material/Wall/absorption 0.9\n@1 /door/e/destroy");
    advance(1, 0);
    player_rewind(player);
    advance(0.5, 0);
    assert_int_equal(sent.messages.count, 5);
    assert_near(recorder_last(&sent, MSG_DSP)->numbers[0], 1, 0);
    assert_near(recorder_last(&sent, MSG_SOURCE_GAIN)->numbers[0], -3, 0);
    assert_near(recorder_last(&sent, MSG_SOURCE_INPUT)->numbers[0], 1, 0);
    assert_near(recorder_last(&sent, MSG_MATERIAL_ABSORPTION)->numbers[0], 0.1, 0);
    assert_near(recorder_last(&sent, MSG_DOOR_OPEN)->numbers[0], 0.5, 0);
}

static bool refuse(void *context G_GNUC_UNUSED, const struct message *message G_GNUC_UNUSED,
                   struct error *cause)
{
    return FAIL(cause, "no room");
}

TEST(a_refusal_names_the_line)
{
    load("\n/order 2");
    assert_refused(player_advance(player, 0, 0, (struct message_sink){refuse}, &error),
                   "s.cavea:2: no room");
}

RUN_TESTS(cmocka_unit_test(speed_is_constant_between_keyframes_in_any_written_order),
          cmocka_unit_test(two_keyframes_at_one_time_are_a_jump),
          cmocka_unit_test(angles_go_as_written_and_quaternions_the_short_way),
          cmocka_unit_test(a_matrix_is_a_keyframe_of_both_kinds_by_rows_or_by_columns),
          cmocka_unit_test(the_lead_moves_poses_but_not_other_messages),
          cmocka_unit_test(an_actor_is_placed_before_anything_else_is_said_of_it),
          cmocka_unit_test(nothing_glides_across_a_destruction),
          cmocka_unit_test(a_rewind_repeats_the_walk_but_not_the_set_up),
          cmocka_unit_test(a_rewind_brings_back_what_was_destroyed),
          cmocka_unit_test(a_rewind_restores_what_the_script_changed_and_nothing_else),
          cmocka_unit_test(a_refusal_names_the_line))
